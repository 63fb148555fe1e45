"""`python -m mjwalk`."""

from mjwalk.cli import main

if __name__ == "__main__":
    main()
