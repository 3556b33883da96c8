"""Tables whose columns have names: what each name means, and in which unit."""
