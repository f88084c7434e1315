package io.sippush.sender.internal.presence;

import io.sippush.featuretags.internal.FeatureSet;

/** Whether a terminal takes SMS over IP (TS 24.341). Saved presence keeps the position. */
public enum SmsSupport {
  UNSTATED,
  TAKEN,
  /** Its own REGISTER, which has its tags in full, lacks the tag. */
  NOT_TAKEN;

  static SmsSupport of(FeatureSet features, SmsSupport withoutTheTag) {
    return features.hasSmsTag() ? TAKEN : withoutTheTag;
  }

  SmsSupport after(SmsSupport older) {
    return this == UNSTATED ? older : this;
  }
}
