# The service in front of Oxigraph, both published on loopback only. docs/operations.md says how to load data.
name: sparql-abduct

services:
  oxigraph:
    image: oxigraph/oxigraph:0.5.13
    # Without a limit, Oxigraph works on after its client has gone. This one is the service's timeout_cap.
    command: [serve, --location, /data, --bind, "0.0.0.0:7878", --timeout-s, "300"]
    volumes:
      - store:/data
    ports:
      - "127.0.0.1:7878:7878"
    restart: unless-stopped

  sparql-abduct:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    environment:
      SPARQL_ABDUCT_STORE: http://oxigraph:7878/query
      SPARQL_ABDUCT_UPDATE_URL: http://oxigraph:7878/update
      SPARQL_ABDUCT_ONTOLOGY: /ontology.ttl
      # Oxigraph calls the service by this name in a SERVICE clause.
      SPARQL_ABDUCT_ALLOWED_HOSTS: sparql-abduct
      # The default is one for each core of the host, whatever share of them the container has.
      SPARQL_ABDUCT_WORKERS: "2"
    volumes:
      # Put your own ontology on the left, in any syntax.
      - ../endpoint/example/ontology.ttl:/ontology.ttl:ro
    ports:
      - "127.0.0.1:8000:8000"
    depends_on: [oxigraph]
    # Longer than the setting stop_seconds, so that running requests can finish.
    stop_grace_period: 35s
    restart: unless-stopped

volumes:
  store:
