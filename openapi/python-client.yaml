project_name_override: airopt-client
package_name_override: airopt_client
literal_enums: true
post_hooks:
  - ruff check --isolated --quiet --select F401,I --fix-only .
  - ruff format --isolated --quiet .
