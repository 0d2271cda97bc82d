"""How a model looks: its flow diagram, equations and table of values."""
