package io.sippush.testcore.internal;

import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.IncomingRequest;
import io.sippush.internal.sip.RequestHandler;
import io.sippush.internal.sip.SipEndpoint;
import io.sippush.internal.sip.message.SipRequest;
import java.util.LinkedHashMap;
import java.util.Map;

/** Decides which role a request is for. */
public final class Core implements RequestHandler {
  private final Map<Identity, SipUri> servers = new LinkedHashMap<>();
  private final Location location;
  private final Registrar registrar;
  private final Notifier notifier;
  private final Proxy proxy;

  public Core(SipEndpoint endpoint, CoreSettings settings) {
    location = new Location(settings);
    notifier = new Notifier(endpoint, settings, location);
    registrar =
        new Registrar(
            endpoint,
            settings,
            location,
            notifier,
            new ThirdPartyRegistration(endpoint, settings, servers));
    proxy = new Proxy(endpoint, settings, location, servers);
  }

  public void attach(Identity server, SipUri address) {
    servers.put(server, address);
  }

  public void deregister(Identity user) {
    registrar.deregister(user);
  }

  public void forgetEverything() {
    location.clear();
    notifier.clear();
  }

  @Override
  public void request(IncomingRequest incoming) {
    SipRequest request = incoming.request();
    if (request.is("REGISTER")) {
      registrar.register(incoming);
    } else if (request.is("SUBSCRIBE")) {
      notifier.subscribe(incoming);
    } else if (request.is("OPTIONS") && proxy.isOurs(request.uri())) {
      incoming.respond(200);
    } else {
      proxy.forward(incoming);
    }
  }

  @Override
  public void ack(SipRequest ack) {
    proxy.forwardAck(ack);
  }
}
