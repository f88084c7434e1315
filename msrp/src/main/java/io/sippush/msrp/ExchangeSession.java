package io.sippush.msrp;

/** What every kind of session that we hand out has in common. */
abstract class ExchangeSession implements MsrpSession {
  final Exchange exchange;

  ExchangeSession(Exchange exchange) {
    this.exchange = exchange;
  }

  @Override
  public byte[] sdp() {
    return exchange.sdp();
  }

  @Override
  public boolean isChangedBy(byte[] peerSdp) throws SdpException {
    return exchange.isChangedBy(peerSdp);
  }

  @Override
  public void close() {
    exchange.close("The session was closed");
  }
}
