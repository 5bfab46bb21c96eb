"""`python -m cultus`, for where the command is not on the path."""

from cultus._cli import main

if __name__ == "__main__":
    main()
