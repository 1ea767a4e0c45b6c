site_name: ksite
