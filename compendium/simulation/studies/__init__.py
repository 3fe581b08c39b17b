"""The simulation studies. `config.yaml` holds their designs."""
