SwaggerUIBundle({
  url: "../openapi.json",
  dom_id: "#api",
  validatorUrl: null, // the default would send the description to an outside host
  tryItOutEnabled: true,
  defaultModelsExpandDepth: 0,
});
