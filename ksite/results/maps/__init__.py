"""Maps of each region's level and trend, week by week, as SVG."""
