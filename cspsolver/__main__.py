from cspsolver.cli import main

main()
