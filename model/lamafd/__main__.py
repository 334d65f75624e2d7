from lamafd._cli.app import main

main()
