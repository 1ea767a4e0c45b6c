# Builds the site daily, deploys it, commits the alert ledger, then sends notifications.
name: Publish

on:
  schedule:
    - cron: "23 6 * * *"
  workflow_dispatch:

permissions: {}

# One run at a time: the next waits, and then starts from the ledger that this one committed.
concurrency:
  group: ksite-publish
  cancel-in-progress: false

env:
  # ksite is not on PyPI. Never install it by its bare name.
  KSITE_GIT_URL: git+${{ github.server_url }}/${{ github.repository }}@${{ github.sha }}
  LEDGER: data/alerts.jsonl # the same as `ledger` in ksite.toml

defaults:
  run:
    shell: bash

jobs:
  build:
    name: Build
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    permissions:
      contents: read
      pages: read # to learn the site's address
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          ref: ${{ github.ref }} # the branch as it is now, not as it was when the run was queued
          persist-credentials: false
      - name: Install ksite
        run: pipx install "ksite @ ${KSITE_GIT_URL:?Set the repository variable KSITE_GIT_URL}"
      - uses: actions/configure-pages@45bfe0192ca1faeb007ade9deae92b16b8254a0d # v6.0.0
        id: pages
      - uses: actions/cache/restore@27d5ce7f107fe9357f9df03efb73ab90386fccae # v5.0.5
        with:
          path: .ksite-cache
          key: ksite-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: ksite-
      - name: Build the site
        env:
          SITE_URL: ${{ steps.pages.outputs.base_url }}
        run: ksite build --out site --site-url "$SITE_URL" --ledger-backup .ksite-cache/ledger.jsonl
      # Saved before the deployment, so that what is published survives a failure to commit it.
      - uses: actions/cache/save@27d5ce7f107fe9357f9df03efb73ab90386fccae # v5.0.5
        if: ${{ !cancelled() }}
        with:
          path: .ksite-cache
          key: ksite-${{ github.run_id }}-${{ github.run_attempt }}
      - uses: actions/upload-artifact@043fb46d1a93c77aae656e7c1c64a875d1fc6a0a # v7.0.1
        with:
          name: ledger
          path: .ksite-cache/ledger.jsonl
          include-hidden-files: true
          if-no-files-found: error
          overwrite: true
      - uses: actions/upload-pages-artifact@fc324d3547104276b827a68afc52ff2a11cc49c9 # v5.0.0
        with:
          path: site

  deploy:
    name: Deploy
    needs: build
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    permissions:
      pages: write # to deploy
      id-token: write # to prove where the deployment comes from
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    outputs:
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - uses: actions/deploy-pages@368f82528645a54fb793d4d04e342629a3f51346 # v5.0.1
        id: deployment

  record:
    name: Record and notify
    needs: deploy
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    permissions:
      contents: write # to commit the ledger
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          ref: ${{ github.ref }}
          persist-credentials: false
      - uses: actions/download-artifact@3e5f45b2cfb9172054b4087a40e8e0b5a5461e7c # v8.0.1
        with:
          name: ledger
          path: ${{ runner.temp }}
      - name: Prepare git
        run: |
          git config user.name "github-actions[bot]"
          git config user.email "41898282+github-actions[bot]@users.noreply.github.com"
          git config credential.helper '!gh auth git-credential'
          git config alias.publish '!for try in 1 2 3; do git pull --rebase && git push && exit; sleep 5; done; false'
      - name: Commit the ledger
        id: ledger
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          if [ -f "$LEDGER" ] && ! cmp -n "$(wc -c < "$LEDGER")" "$LEDGER" "$RUNNER_TEMP/ledger.jsonl"; then
            echo "The ledger has changed since this site was built. Start a new run." >&2
            exit 1
          fi
          install -D -m 644 "$RUNNER_TEMP/ledger.jsonl" "$LEDGER"
          git add --force "$LEDGER"
          if ! git diff --cached --quiet; then
            git commit -m "Record published alerts"
          elif (( $(date +%s) - $(git log -1 --format=%ct) > 30 * 86400 )); then
            # GitHub stops a schedule after 60 days without a commit.
            git commit --allow-empty -m "Keep the daily schedule running"
          fi
          git publish
      - name: Install ksite
        run: pipx install "ksite[notify] @ $KSITE_GIT_URL"
      - name: Notify
        env:
          KSITE_NOTIFY: ${{ secrets.KSITE_NOTIFY }}
          KSITE_NOTIFY_EARLY: ${{ secrets.KSITE_NOTIFY_EARLY }}
          SITE_URL: ${{ needs.deploy.outputs.url }}
        run: ksite notify --site-url "$SITE_URL"
      - name: Commit what was delivered
        if: ${{ always() && steps.ledger.outcome == 'success' }}
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          delivered="${LEDGER%.*}-delivered.json"
          [ -f "$delivered" ] || exit 0
          git add --force "$delivered"
          git diff --cached --quiet || { git commit -m "Record delivered notifications"; git publish; }
