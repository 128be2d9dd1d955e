//! The wire formats of nanoloc: host link, air messages and stored settings.
