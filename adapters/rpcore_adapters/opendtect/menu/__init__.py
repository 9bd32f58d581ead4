"""Install scripts and attribute sets in OpendTect's menu."""
