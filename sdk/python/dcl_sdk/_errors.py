"""The error that both a call and a component may raise."""


class InputError(ValueError):
    """The problem, the table, an option or a keyword is wrong. The message says where, and what to do.

    Raise it in a component for what only the user can mend, such as a wrong file.
    """
