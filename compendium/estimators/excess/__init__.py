"""Tests of whether more effects are significant than their power explains."""
