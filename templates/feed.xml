{% set top = site.config.site_url or root or "./" %}
<?xml version="1.0" encoding="utf-8"?>
<feed xmlns="http://www.w3.org/2005/Atom" xml:lang="{{ language | replace("_", "-") }}">
<id>{{ id }}</id>
{% set subject = title or _("all regions") %}
{% set heading = _("Alerts and early warnings: %(subject)s", subject=subject) if early else _("Alerts: %(subject)s",
    subject=subject) %}
<title type="text">{{ _("%(heading)s (simulated data)", heading=heading) if site.simulated
    else _("%(heading)s (preview)", heading=heading) if site.preview else heading }}</title>
<updated>{{ updated.isoformat() }}</updated>
<author><name>{{ site.config.title or "ksite" }}</name></author>
<link rel="self" type="application/atom+xml" href="{{ top }}{{ path | url }}"/>
<link rel="alternate" type="text/html" href="{{ top }}{{ page | url }}"/>
{% for entry, link in items %}
<entry{% if not entry.facts and language != "en" %} xml:lang="en"{% endif %}>
<id>{{ entry.id }}</id>
<title type="text">{{ entry.title }}</title>
<published>{{ entry.published.isoformat() }}</published>
<updated>{{ entry.published.isoformat() }}</updated>
<link rel="alternate" type="text/html" href="{{ top }}{{ link | url }}"/>
<category term="{{ entry.rule }}"/>
<category term="{{ entry.kind }}"/>
<summary type="text">{{ entry.text }}</summary>
</entry>
{% endfor %}
</feed>
