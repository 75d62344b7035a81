"""`python -m bimoment` is the command line."""

from bimoment.cli import main

if __name__ == "__main__":
    main()
