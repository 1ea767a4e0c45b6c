# Builds the site, deploys it, commits the alert ledger, and sends notifications.
# Last, it fails when a source becomes overdue, and then weekly, so that GitHub tells you.
name: Publish

on:
  schedule:
    - cron: "23 9 * * *" # UTC, after RKI's daily release in winter too
  push:
    branches: [main, master]
  workflow_dispatch:
    inputs:
      second_try:
        description: Set by the workflow itself, after GitHub Pages has dropped a deployment.
        type: boolean
        default: false

permissions: {}

# One run at a time: the next waits, and then starts from the ledger that this one committed.
concurrency:
  group: ksite-publish
  cancel-in-progress: false

env:
  # ksite is not on PyPI. Never install it by its bare name.
  KSITE_GIT_URL: KSITE_GIT_URL_HERE
  PINS: KSITE_PINS_HERE # the versions of everything that ksite needs
  LEDGER: KSITE_LEDGER_HERE # the same as `ledger` in ksite.toml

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
    outputs:
      artifact: ${{ steps.site.outputs.artifact }}
      overdue: ${{ steps.site.outputs.overdue }}
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          ref: ${{ github.ref }} # the branch as it is now, not as it was when the run was queued
          persist-credentials: false
      - name: Install ksite
        run: |
          python3 -m venv "$RUNNER_TEMP/ksite"
          export PIP_CONSTRAINT="$PWD/$PINS" PIP_BUILD_CONSTRAINT="$PWD/$PINS"
          "$RUNNER_TEMP/ksite/bin/pip" install "ksite @ ${KSITE_GIT_URL:?Set the repository variable KSITE_GIT_URL}"
          echo "$RUNNER_TEMP/ksite/bin" >> "$GITHUB_PATH"
      - uses: actions/configure-pages@45bfe0192ca1faeb007ade9deae92b16b8254a0d # v6.0.0
        id: pages
      - uses: actions/cache/restore@27d5ce7f107fe9357f9df03efb73ab90386fccae # v5.0.5
        with:
          path: .ksite-cache
          key: ksite-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: ksite-
      - name: Build the site
        id: site
        env:
          SITE_URL: ${{ steps.pages.outputs.base_url }}
        run: |
          ksite build --out site --site-url "$SITE_URL" --ledger-backup .ksite-cache/ledger.jsonl
          ksite overdue --weekly --out site || case $? in
            6) echo "overdue=true" >> "$GITHUB_OUTPUT" ;;
            *) exit 1 ;;
          esac
          # A name for each attempt: deploy-pages refuses two artifacts of one name.
          echo "pages-$GITHUB_RUN_ID-$GITHUB_RUN_ATTEMPT" > site/build.txt
          echo "artifact=$(cat site/build.txt)" >> "$GITHUB_OUTPUT"
      # Saved before the deployment, so that what is published survives a failure to commit it.
      - uses: actions/cache/save@27d5ce7f107fe9357f9df03efb73ab90386fccae # v5.0.5
        if: ${{ !cancelled() }}
        with:
          path: .ksite-cache
          key: ksite-${{ github.run_id }}-${{ github.run_attempt }}
      - uses: actions/upload-artifact@043fb46d1a93c77aae656e7c1c64a875d1fc6a0a # v7.0.1
        with:
          name: ledger
          path: |
            .ksite-cache/ledger.jsonl
            .ksite-cache/ledger-site.json
          include-hidden-files: true
          if-no-files-found: error
          overwrite: true
      - uses: actions/upload-pages-artifact@fc324d3547104276b827a68afc52ff2a11cc49c9 # v5.0.0
        with:
          name: ${{ steps.site.outputs.artifact }}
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
        with:
          artifact_name: ${{ needs.build.outputs.artifact }}

  # GitHub Pages can report success and keep the old site, if it has deployed this commit before.
  confirm:
    name: Confirm the deployment
    needs: [build, deploy]
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    permissions:
      contents: write # to make a new commit, if the deployment was dropped
      actions: write # to run again from that commit
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          ref: ${{ github.ref }}
          persist-credentials: false
      - name: Wait for the new site
        if: ${{ vars.KSITE_PRIVATE_SITE != 'true' }}
        env:
          SITE_URL: ${{ needs.deploy.outputs.url }}
          BUILD: ${{ needs.build.outputs.artifact }}
        run: |
          for try in $(seq 24); do
            if served=$(curl -fsSL --max-time 10 "${SITE_URL%/}/build.txt?$BUILD-$try"); then
              [[ $served != "$BUILD" ]] || exit 0
              if [[ $served && $served != pages-* ]]; then
                echo "::warning::The site answers with another page, such as a login, and cannot be checked."
                exit 0
              fi
            fi
            sleep 30
          done
          echo "$SITE_URL is unreachable or still serves an older site, so nothing is recorded or sent." >&2
          echo "If it asks for a password, set the repository variable KSITE_PRIVATE_SITE to true." >&2
          exit 1
      - name: Run again from a new commit
        if: ${{ failure() && !inputs.second_try }}
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          git config user.name "github-actions[bot]"
          git config user.email "41898282+github-actions[bot]@users.noreply.github.com"
          git config credential.helper '!gh auth git-credential'
          git pull --rebase
          git commit --allow-empty -m "Deploy the site again"
          git push
          gh workflow run publish.yml --ref "$GITHUB_REF_NAME" -f second_try=true

  record:
    name: Record and notify
    needs: [deploy, confirm]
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
        run: |
          python3 -m venv "$RUNNER_TEMP/ksite"
          export PIP_CONSTRAINT="$PWD/$PINS" PIP_BUILD_CONSTRAINT="$PWD/$PINS"
          "$RUNNER_TEMP/ksite/bin/pip" install "ksite[notify] @ $KSITE_GIT_URL"
          echo "$RUNNER_TEMP/ksite/bin" >> "$GITHUB_PATH"
      - name: Notify
        env:
          KSITE_NOTIFY: ${{ secrets.KSITE_NOTIFY }}
          KSITE_NOTIFY_EARLY: ${{ secrets.KSITE_NOTIFY_EARLY }}
          SITE_URL: ${{ needs.deploy.outputs.url }}
        run: |
          # The deployed site's own record says which entries it carries.
          install -D "$RUNNER_TEMP/ledger-site.json" "$RUNNER_TEMP/site/.ksite"
          ksite notify --site-url "$SITE_URL" --out "$RUNNER_TEMP/site"
      - name: Commit what was delivered
        if: ${{ always() && steps.ledger.outcome == 'success' }}
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          delivered="${LEDGER%.*}-delivered.json"
          [ -f "$delivered" ] || exit 0
          git add --force "$delivered"
          git diff --cached --quiet || { git commit -m "Record delivered notifications"; git publish; }

  overdue:
    name: A source is overdue
    needs: [build, record]
    if: ${{ !cancelled() && needs.build.outputs.overdue == 'true' }}
    runs-on: ubuntu-24.04
    timeout-minutes: 5
    steps:
      - name: Fail the run
        run: |
          echo "::error::A source is overdue. The run's summary names it. If its publisher has paused, set paused_until in ksite.toml."
          exit 1
