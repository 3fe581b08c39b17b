"""p-uniform and p-uniform*, which model each effect given whether it is significant."""
