// An OpenID provider on loopback for the tests. It has its own pages, as the stock ones fetch fonts.
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import Provider from "oidc-provider";

const { port, redirect_uri, keys, people } = JSON.parse(process.argv[2]);
const provider = new Provider(`http://127.0.0.1:${port}`, {
  jwks: { keys },
  cookies: { keys: ["for the tests"] },
  pkce: { required: () => true },
  claims: { openid: ["sub"], profile: ["name"], groups: ["groups"] },
  clients: [
    { client_id: "rope", client_secret: "a secret: 100%", redirect_uris: [redirect_uri] },
    {
      client_id: "pipeline",
      client_secret: "another",
      grant_types: ["client_credentials"],
      response_types: [],
    },
  ],
  findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, ...people[sub] }) }),
  extraTokenClaims: (_, token) => (token.clientId === "pipeline" ? { groups: ["analysts"] } : {}),
  renderError: (context, error) => (context.body = error),
  features: {
    devInteractions: { enabled: false },
    clientCredentials: { enabled: true },
    resourceIndicators: {
      getResourceServerInfo: (_, audience) => ({ scope: "", audience, accessTokenFormat: "jwt" }),
    },
  },
});

async function signIn(request, response) {
  if (request.method === "GET") {
    response.setHeader("Content-Type", "text/html");
    return response.end("<form method=post><label>User <input name=user></label><button>Log in</button>");
  }
  const { params } = await provider.interactionDetails(request, response);
  const accountId = new URLSearchParams(await text(request)).get("user");
  const grant = new provider.Grant({ accountId, clientId: params.client_id });
  grant.addOIDCScope(params.scope);
  const result = { login: { accountId }, consent: { grantId: await grant.save() } };
  return provider.interactionFinished(request, response, result);
}

const protocol = provider.callback();
createServer((request, response) =>
  (request.url.startsWith("/interaction/") ? signIn : protocol)(request, response),
).listen(port, "127.0.0.1", () => console.log('{"message": "listening"}'));
