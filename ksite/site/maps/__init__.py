"""Maps of each region's level and trend, week by week, as SVG."""

from ksite.site.maps.views import maps, write_maps

__all__ = ["maps", "write_maps"]
