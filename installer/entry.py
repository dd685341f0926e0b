"""Where the bundle's programs begin."""

from clinic.cli import main

main()
