"""rdflib-endpoint on the given port, with a route that replaces its data."""

import sys

import rdflib.plugins.sparql
import uvicorn
from fastapi import Request
from rdflib import Dataset
from rdflib_endpoint import SparqlEndpoint

# It would otherwise download a graph that FROM names and it lacks.
rdflib.plugins.sparql.SPARQL_LOAD_GRAPHS = False
dataset = Dataset()
app = SparqlEndpoint(graph=dataset, path="/sparql")


@app.put("/data")
async def replace(request: Request):
    for graph in list(dataset.graphs()):
        dataset.remove_graph(graph)
    dataset.parse(data=await request.body(), format="trig")


uvicorn.run(app, host="127.0.0.1", port=int(sys.argv[1]), log_level="warning")
