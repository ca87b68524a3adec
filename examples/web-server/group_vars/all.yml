site_name: shop.example.org
site_tier: web
site_user: shop
site_home: /srv/shop

# Where the application comes from. Give these four on the command line or in the inventory.
# site_repository: a git repository with the pages in public/
# site_theme_url: a tar.gz with a folder theme/ that holds site.css
# site_theme_checksum: sha256:...
# site_python_packages: what pip installs for the site's scripts

# Turn this off where the kernel is not the host's own, as in a container.
sets_kernel_parameters: true
