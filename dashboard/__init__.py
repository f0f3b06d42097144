"""The Streamlit pages: a thin layer over `twin`."""
