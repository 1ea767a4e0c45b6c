"""The papers' published figures, computed afresh from the JHU and MHLW archives."""
