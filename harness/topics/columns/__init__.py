"""Column selection and restricted invertibility."""
