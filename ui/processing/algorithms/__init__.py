"""The Processing algorithms. The provider finds each module here by itself."""
