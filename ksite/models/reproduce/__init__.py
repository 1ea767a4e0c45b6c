"""The papers' published figures, computed afresh from the JHU and MHLW archives.

Each paper gives them by the `figure` column of data/published.csv.
"""
