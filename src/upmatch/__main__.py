"""`python -m upmatch`."""

from upmatch.cli import main

if __name__ == "__main__":
    main()
