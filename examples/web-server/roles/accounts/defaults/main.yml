accounts_administrators: [operator1, operator2]
# By account name, such as {operator1: "ssh-ed25519 AAAA..."}.
accounts_keys: {}
