"""The pages that the build writes into docs/reference, which git ignores."""


def write_pages(app, folder, pages):
    """Make the folder hold just these pages, by file name. Unchanged ones keep their dates."""
    home = app.srcdir / "docs/reference" / folder
    home.mkdir(parents=True, exist_ok=True)
    for old in home.iterdir():
        if old.name not in pages:
            old.unlink()
    for name, text in pages.items():
        path = home / name
        if not path.exists() or path.read_text("utf-8") != text:
            path.write_text(text, encoding="utf-8")
