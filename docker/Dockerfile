# From the root of the checkout: docker build --file docker/Dockerfile --tag sparql-abduct .
FROM python:3.13-slim

# Set it to [owl] to read OWL/XML, Functional and Manchester syntax.
ARG EXTRAS=""

WORKDIR /source
COPY pyproject.toml README.md LICENSE ./
COPY sparql_abduct sparql_abduct
COPY endpoint endpoint
RUN python -m pip install --no-cache-dir ".${EXTRAS}"

# The home holds the caches. The user is given by number, so that Kubernetes can tell that it is not root.
RUN useradd --create-home --uid 10001 abduct
USER 10001
WORKDIR /home/abduct

# Loopback cannot be reached from outside a container. Choose who may connect when you publish the port.
ENV SPARQL_ABDUCT_HOST=0.0.0.0 SPARQL_ABDUCT_PORT=8000
EXPOSE 8000

# The image has no curl. Large data takes minutes to load, and until then a failure does not count.
HEALTHCHECK --interval=15s --timeout=5s --start-period=5m CMD ["python", "-c", "import http.client, os, sys; c = http.client.HTTPConnection('127.0.0.1', int(os.environ['SPARQL_ABDUCT_PORT'])); c.request('GET', '/health'); sys.exit(c.getresponse().status != 200)"]

ENTRYPOINT ["sparql-abduct"]
CMD ["serve"]
