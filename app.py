"""The dashboard: `ebsched app`, or `streamlit run app.py`."""

from ebsched.ui import navigation, shell

page = navigation.choose_page()
shell.draw(page.title)
page.run()
