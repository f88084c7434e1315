package io.sippush.internal.server;

import io.sippush.internal.server.config.Config;
import io.sippush.internal.sip.Addresses;
import io.sippush.internal.sip.transport.TransportAddress;
import io.sippush.msrp.MsrpEndpoint;
import io.sippush.sender.PushSender;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.Collection;

/** Sets a sender up from the configuration. */
final class Senders {
  private Senders() {}

  static PushSender.Builder builder(Config config, InetSocketAddress content) {
    Config.Sip sip = config.sip();
    PushSender.Builder sender =
        PushSender.builder()
            .identity(sip.identity().toString())
            .listen(texts(sip.listen()))
            .trustedPeers(texts(sip.trustedPeers()))
            .resources(texts(config.gateway().resources()))
            .allowOutbound(texts(config.outboundAllow()))
            .requestTimeout(sip.requestTimeout())
            .maxInFlight(Integer.MAX_VALUE) // The gateway's window is the limit.
            .contentUrl(
                config
                    .contentUrl()
                    .map(URI::toString)
                    .orElseGet(
                        () ->
                            config.content().scheme()
                                + "://"
                                + host(sip, content)
                                + ":"
                                + content.getPort()))
            .msrp(msrp -> setUp(msrp, config))
            // The gateway's callbacks only put something in a queue.
            .callbackExecutor(Runnable::run);
    sip.cores().forEach(core -> sender.core(core.toString()));
    sip.advertise().ifPresent(sender::advertise);
    sip.tls().ifPresent(tls -> sender.tls(tls.context()));
    sender.trustedCertificates(texts(sip.trustedCertificates()));
    return attach(sender, sip.ims());
  }

  private static PushSender.Builder attach(PushSender.Builder sender, Config.Ims ims) {
    ims.icsi().ifPresent(sender::icsi);
    ims.iari().ifPresent(sender::iari);
    ims.credentials().ifPresent(login -> sender.credentials(login.name(), login.secret()));
    ims.origIoi().ifPresent(sender::originatingIoi);
    return sender
        .route(texts(ims.route()))
        .originating(ims.originating())
        .preferServingCscf(ims.preferServingCscf())
        .regEvent(ims.regEvent() == Config.RegEvent.AUTO)
        .corePolicy(ims.corePolicy())
        .coreLimits(ims.coreMaxInFlight(), ims.coreMaxRate())
        .dnsServers(texts(ims.dnsServers()));
  }

  private static void setUp(MsrpEndpoint.Builder msrp, Config config) {
    Config.Msrp settings = config.msrp();
    Config.Advertised advertised =
        settings
            .advertise()
            .orElseGet(() -> new Config.Advertised(host(config.sip(), settings.listen()), 0));
    msrp.listen(settings.listen())
        .advertise(advertised.host(), advertised.port())
        .offerActpass(settings.actpass())
        .matchSessionIdOnly(settings.matchSessionIdOnly());
    settings.tls().ifPresent(tls -> msrp.tls(tls.context()));
    settings
        .tls()
        .filter(tls -> settings.fingerprint())
        .ifPresent(tls -> msrp.tlsFingerprint(tls.identity()));
    settings
        .relay()
        .ifPresent(relay -> msrp.relay(relay.uri(), relay.login().name(), relay.login().secret()));
  }

  /** How terminals name one of our addresses. */
  private static String host(Config.Sip sip, InetSocketAddress bound) {
    InetAddress own = bound.getAddress();
    try {
      return sip.advertise().isPresent()
          ? sip.advertise().get()
          : TransportAddress.host(
              own.isAnyLocalAddress() ? Addresses.localToward(sip.cores().get(0)) : own);
    } catch (IOException e) {
      throw new UncheckedIOException(e.getMessage(), e);
    }
  }

  private static String[] texts(Collection<?> values) {
    return values.stream().map(Object::toString).toArray(String[]::new);
  }
}
