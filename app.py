"""The dashboard: `ebsched app`, or `streamlit run app.py`."""

from ebsched.ui import navigation, preload

page = navigation.choose_page()
preload.draw()

from ebsched.ui import shell  # noqa: E402 (its imports take a second, in which the browser now has work to do)

shell.draw(page.title)
page.run()
