"""Electrochemical-thermal-aging models of lithium-ion cells and packs, as FMUs and from Python."""
