# What every script that prints a `Survey` starts with. A section starts with a line of the byte 036 and its name.
section() { printf '\n\036%s\n' "$1"; }

# Lists those of the named programs that the host has.
programs() {
  section programs
  for program; do
    if command -v "$program" >/dev/null; then echo "$program"; fi
  done
}

# Runs the named functions side by side, and prints what each printed, in their order.
together() {
  first=$1
  shift
  if [ $# = 0 ]; then
    "$first"
    return
  fi
  printf '%s\n' "$("$first")" | {
    rest=$(together "$@")
    cat
    printf '%s\n' "$rest"
  }
}

# Fails the survey from inside such a function, where `exit` would end only that.
give_up() {
  section given-up
  exit
}
