from simid.cli import main

main()
