"""The experiments of Singh, Joshi, Doshi-Velez and Lakkaraju (AIES 2022)."""
