# The look of the site. A mkdocs.yml beside your ksite.toml overrides this one, key by key.
# ksite adds the navigation and the folders, so build with `ksite build`, not `mkdocs build`.
site_name: Epidemic monitor
theme:
  name: material
  variant: classic # Zensical's name for the same look
  font: false # the default fonts come from another host
  favicon: assets/icon.svg
  logo: assets/icon.svg
  features: [navigation.tabs]
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
      primary: custom
      accent: custom
      toggle: { icon: material/weather-night, name: Switch to the dark theme }
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
      primary: custom
      accent: custom
      toggle: { icon: material/weather-sunny, name: Switch to the light theme }
plugins: [search]
markdown_extensions: [attr_list]
extra_css: [assets/ksite.css, assets/pages.css, assets/excess.css, assets/charts.css, assets/map.css]
extra_javascript:
  - { path: assets/ksite.js, type: module }
extra:
  generator: false
not_in_nav: "*"
# Feeds and downloads are written beside the pages, where MkDocs does not see them.
validation:
  links: { not_found: ignore, unrecognized_links: ignore, anchors: ignore }
