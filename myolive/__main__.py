from myolive.cli import main

main()
