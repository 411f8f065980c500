"""What a scheme is written against: parameters, metrics and the base class."""
