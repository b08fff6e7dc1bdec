from spicegen.cli import main

main()
