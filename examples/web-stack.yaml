# Apache httpd, Tomcat and MySQL as one stack, after the paper on collision and performability.
#     bugtide refresh --config examples/web-stack.yaml
#
# The paper gives neither its counts nor its dates, so this is its method on a stack of our
# choosing, not its result again. Its fourth part, JSP, is Tomcat's Jasper component here.

data_dir: data/web-stack

sources:
  apache:
    kind: bugzilla
    url: https://bz.apache.org/bugzilla
    products: [Apache httpd-2, Tomcat 9, Tomcat 10, Tomcat 11]
    # The site requires a login. Without a key the study has no result, and says so.
    api_key_env: ASF_BUGZILLA_API_KEY

  mysql:
    kind: mysql
    url: https://bugs.mysql.com
    # The tracker also holds connectors and desktop tools, and far outweighs the other two.
    # List the categories that your stack uses under `categories` to narrow it.
    # It has no closing times: a bug's last change stands in, and the MTTR is marked estimated.

projects:
  Tomcat: [apache/Tomcat 9, apache/Tomcat 10, apache/Tomcat 11]

systems:
  stacks:
    web-stack:
      projects: [Apache httpd-2, Tomcat, MySQL]
      start: 2018-05             # put the date on which you joined them here
      months: 60
      # omega: 0.02              # how fast collisions die down, a month; estimated if not given
      # Bugs stay open for months and many at once, so an MTTR from closing times sends the
      # performability ratio far below 0. If you know the outage that one fault costs, give it:
      # mttr_days: 0.1
