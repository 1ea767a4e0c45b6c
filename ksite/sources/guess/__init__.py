"""From a table to a Layout, and the choices that the table leaves open."""
