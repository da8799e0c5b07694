"""Binary files that hold arrays, sheets or data frames."""
