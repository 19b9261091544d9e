# What bugtide mines. `bugtide refresh` fetches it all and publishes a snapshot.
# Only `sources` is required; docs/configuration.md lists every key.
# `bugtide init --from URL` adds a source from its address in a browser.

data_dir: data                 # the workspace, relative to this file
# contact: you@example.org     # goes into the User-Agent, so that a site can reach you

sources:
  debian:
    kind: debbugs
    url: https://bugs.debian.org
    source_packages: [busybox, apache2]
    # The BTS does not say when a bug closed. Without this, closing times are marked estimated;
    # with it, each refresh also reads up to 500 bug logs until all are exact.
    # closing_times: true

  apache:
    kind: bugzilla
    url: https://bz.apache.org/bugzilla
    products: [Apache httpd-2, Tomcat 9, Tomcat 10, Tomcat 11]
    # This site requires a login. Create a key under Preferences > API Keys there, and export it
    # as this variable. Without one, this source fails and the others still publish.
    api_key_env: ASF_BUGZILLA_API_KEY
    min_interval: 5            # seconds between requests; 0 for a server of your own

  busybox:
    kind: bugzilla
    url: https://bugs.busybox.net
    products: [Busybox, buildroot]
    retries: 1
    # This tracker may be gone. If so, set `retired: true` and read saved exports, as below.

  # saved:
  #   kind: file
  #   path: exports/           # a file, a folder or a glob
  #   timezone: UTC            # for times that carry no zone

  # buildroot:                 # where Buildroot's bugs go since June 2024
  #   kind: gitlab
  #   repository: buildroot.org/buildroot

# One project made of several products or sources.
projects:
  Tomcat: [apache/Tomcat 9, apache/Tomcat 10, apache/Tomcat 11]

# Without this, bugs split by major.minor, and a start that the tracker lacks is estimated.
# releases:
#   Apache httpd-2:
#     "2.4": {versions: ["2.4*"], start: 2012-02-21}

# cleaning:
#   exclude: [not-a-bug, feature, duplicate, invalid]    # reports that are not counted

# checks:                      # `bugtide check` exits with 4 if one does not hold
#   backlog: {kind: open-critical, projects: Tomcat, at_most: 5}

schedule:                      # for `bugtide serve`
  cron: "17 3 * * *"
  # keep_snapshots: 30
