# `make docs` builds the manual into site/. Plants have no internet, so the site fetches nothing from another host.
site_name: Striation
site_description: How long a cracked or cycled power plant component will last
site_dir: site
strict: true
# Links name files, so that the pages also open from a folder with no web server.
use_directory_urls: false
exclude_docs: "*.py"

theme:
  name: material
  # The theme's fonts would come from another host.
  font: false
  features:
    - content.code.copy
    - navigation.footer
    - navigation.sections

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - tables
  - toc:
      permalink: true

# In a strict build, each of these warnings is a failure.
validation:
  nav:
    omitted_files: warn
    not_found: warn
    absolute_links: warn
  links:
    not_found: warn
    anchors: warn
    absolute_links: warn
    unrecognized_links: warn

nav:
  - Home: index.md
  - Guide:
      - Choosing a kind: guide/choosing-a-kind.md
      - Tutorial: guide/tutorial.md
      - Components: guide/components.md
      - Planning an outage: guide/outage.md
      - A component's logs: guide/component-logs.md
      - Imports: guide/imports.md
      - Changes and webhooks: guide/changes.md
      - Plant logs: guide/logs.md
      - Analysing logs: guide/monitoring.md
      - Materials: guide/materials.md
      - Reports: guide/reports.md
      - Python: guide/python.md
      - Generated clients: guide/clients.md
  - Methods:
      - Crack growth: methods/crack-growth.md
      - Growth in reactor water: methods/reactor-water.md
      - Stress corrosion: methods/stress-corrosion.md
      - Residual stress in a wall: methods/residual-stress.md
      - Thermal fatigue: methods/thermal-fatigue.md
      - Properties that follow temperature: methods/varying-properties.md
      - Stress intensity: methods/stress-intensity.md
      - Flaw assessment: methods/flaw-assessment.md
      - Reliability: methods/reliability.md
      - Fatigue usage: methods/fatigue-usage.md
      - Pressure and moments in a log: methods/pipe-loads.md
      - A film that follows the flow: methods/film.md
      - Sensors: methods/sensors.md
      - Creep in a log: methods/creep-in-logs.md
      - Growth at the rate of logs: methods/logged-growth.md
      - Headers and drums: methods/boilers.md
      - Thermal striping: methods/thermal-striping.md
      - Rainflow counting: methods/rainflow.md
      - Weld crack growth: methods/weld-crack-growth.md
      - Notch crack growth: methods/notch-crack-growth.md
      - Creep-fatigue: methods/creep-fatigue.md
      - Creep rupture: methods/creep-rupture.md
      - Creep-fatigue calibration: methods/creep-fatigue-calibration.md
      - Fitting a growth law: methods/growth-law-fit.md
      - Sweeps: methods/sweep.md
  - Validation: validation.md
  - Operations:
      - Deployment: operations/deployment.md
      - Containers: operations/containers.md
      - Behind a proxy: operations/proxy.md
      - The database: operations/database.md
      - When something fails: operations/faults.md
      - Performance: operations/performance.md
  - Reference:
      - HTTP API: reference/api.md
      - Command line: reference/command-line.md
      - Warnings: reference/warnings.md
      - Glossary: reference/glossary.md
      - Literature: reference/literature.md
