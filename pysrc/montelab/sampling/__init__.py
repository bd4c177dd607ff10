"""Ways to turn uniforms into samples, one method a file."""
