package io.sippush.internal.gateway.bearer;

/** Takes what the network says of a push after it has taken the push over. Never blocks. */
public interface Receipts {
  /**
   * Ends a delivery that was {@linkplain Report.HandedOver handed over}. One that is delivered
   * already keeps its state; the receipt is listed, and may raise its evidence.
   */
  void receipt(String parcelId, Report receipt);
}
