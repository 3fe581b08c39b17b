"""An analysis for people and programs: terminal text, JSON, HTML and plots."""
