# Settings for openapi-python-client; see docs/guide/clients.md.
project_name_override: striation-client
package_name_override: striation_client
# It knows no image types, and would leave the plots out.
content_type_overrides:
  image/png: application/octet-stream
  image/svg+xml: application/octet-stream
