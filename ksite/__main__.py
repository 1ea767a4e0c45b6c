from ksite.cli import main

main()
