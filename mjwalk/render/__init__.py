"""Video, figures, reports and the viewers."""
